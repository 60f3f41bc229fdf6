# Name your image below. Put DAWN_DATABASE_URL, DAWN_MQTT_URL and DAWN_ADMIN_TOKEN in a private
# file dawn.env, one NAME=value to a line. Then:
#
#   kubectl create secret generic dawn --from-env-file=dawn.env
#   kubectl create secret tls dawn-tls --cert=dawn.crt --key=dawn.key
#   kubectl apply -k deploy/kubernetes
#
# The Service dawn-api serves HTTPS inside the cluster. Your Ingress or load balancer must not
# buffer the event stream. Every pod serves /metrics on port 8000. The requests for processor and
# memory are starting points, not measurements.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [api.yaml, ingest.yaml, planner.yaml, dispatcher.yaml]
images:
  # No image is published: build deploy/Dockerfile, push it, and name it here.
  - {name: dawn-dispatch, newName: registry.example.org/dawn-dispatch, newTag: 0.3.0}
