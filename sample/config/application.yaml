log:
  level: debug
notes:
  greeting: Hello from classconf
  page-size: 20
