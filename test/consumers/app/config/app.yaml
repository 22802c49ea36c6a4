shared: &shared
  host: db.internal

database:
  <<: *shared
  port: 1111
  user: 0042
  pool:
    max-size: 20
  shards:
    - host: one.internal
      weight: 3
    - host: two.internal

late:
  greeting: imported after register

primary:
  host: primary.internal
replica:
  host: replica.internal
  port: 8080

plugin:
  workers: 4
