apiVersion: v1
kind: ConfigMap
metadata:
  name: notes
data:
  NODE_ENV: production
  SERVER__HOST: 0.0.0.0
  DATABASE__FILE: /data/notes.sqlite
  NOTES__MODERATED: 'true'
---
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
          envFrom:
            - configMapRef: { name: notes }
          env:
            - name: SERVER__PORT
              value: '8080'
            - name: NOTES__MODERATOR_TOKEN
              valueFrom:
                secretKeyRef: { name: notes, key: moderator-token }
          volumeMounts:
            - { name: data, mountPath: /data }
      volumes:
        - name: data
          persistentVolumeClaim: { claimName: notes }
---
apiVersion: v1
kind: Service
metadata:
  name: notes
spec:
  selector: { app: notes }
  ports:
    - { port: 80, targetPort: 8080 }
