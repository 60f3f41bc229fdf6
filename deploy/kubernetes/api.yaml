apiVersion: apps/v1
kind: Deployment
metadata:
  name: dawn-api
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: api}
  template:
    metadata:
      labels: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: api}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: api}
      containers:
        - name: api
          image: dawn-dispatch
          command: [dawn, api, --host=0.0.0.0, --port=8000]
          args: [--tls-cert=/etc/dawn/tls/tls.crt, --tls-key=/etc/dawn/tls/tls.key]
          env:
            - name: DAWN_DATABASE_URL
              valueFrom: {secretKeyRef: {name: dawn, key: DAWN_DATABASE_URL}}
            - name: DAWN_MQTT_URL
              valueFrom: {secretKeyRef: {name: dawn, key: DAWN_MQTT_URL}}
            - name: DAWN_ADMIN_TOKEN
              valueFrom: {secretKeyRef: {name: dawn, key: DAWN_ADMIN_TOKEN}}
          ports:
            - {name: http, containerPort: 8000}
          resources:
            requests: {cpu: 500m, memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          startupProbe:
            httpGet: {path: /healthz, port: http, scheme: HTTPS}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: http, scheme: HTTPS}
            timeoutSeconds: 5
          # /readyz speaks for the whole service, and the console must stay up to say what is down.
          readinessProbe:
            httpGet: {path: /healthz, port: http, scheme: HTTPS}
            timeoutSeconds: 5
          volumeMounts:
            - {name: tls, mountPath: /etc/dawn/tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: dawn-tls, defaultMode: 0440}
---
apiVersion: v1
kind: Service
metadata:
  name: dawn-api
spec:
  selector: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: api}
  ports:
    - {name: https, port: 443, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: dawn-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: dawn, app.kubernetes.io/component: api}
