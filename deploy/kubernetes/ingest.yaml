apiVersion: apps/v1
kind: Deployment
metadata:
  name: dawn-ingest
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: ingest}
  template:
    metadata:
      labels: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: ingest}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: ingest}
      containers:
        - name: ingest
          image: dawn-dispatch
          command: [dawn, ingest, --host=0.0.0.0, --port=8000]
          env:
            - name: DAWN_DATABASE_URL
              valueFrom: {secretKeyRef: {name: dawn, key: DAWN_DATABASE_URL}}
            - name: DAWN_MQTT_URL
              valueFrom: {secretKeyRef: {name: dawn, key: DAWN_MQTT_URL}}
          ports:
            - {name: http, containerPort: 8000}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: dawn-ingest
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: ingest}
