apiVersion: apps/v1
kind: Deployment
metadata:
  name: dawn-planner
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: planner}
  template:
    metadata:
      labels: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: planner}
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
            matchLabels: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: planner}
      containers:
        - name: planner
          image: dawn-dispatch
          command: [dawn, planner, --host=0.0.0.0, --port=8000]
          env:
            - name: DAWN_DATABASE_URL
              valueFrom: {secretKeyRef: {name: dawn, key: DAWN_DATABASE_URL}}
          ports:
            - {name: http, containerPort: 8000}
          resources:
            requests: {cpu: "2", memory: 2Gi}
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
  name: dawn-planner
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: planner}
