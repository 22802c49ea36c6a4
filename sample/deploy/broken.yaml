# Three mistakes that would each show only after the deploy.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: notes
spec:
  selector:
    matchLabels: { app: notes }
  template:
    metadata:
      labels: { app: notes }
    spec:
      containers:
        - name: app
          image: notes:latest
          env:
            - name: NODE_ENV
              value: production
            - name: DATABSE__FILE
              value: /data/notes.sqlite
            - name: SERVER__KEEP_ALIVE
              value: five seconds
            - name: SERVER__PORT
              value: 8080
