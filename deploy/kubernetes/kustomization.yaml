apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [api.yaml, ingest.yaml, planner.yaml, dispatcher.yaml]
images:
  # No image is published: build deploy/Dockerfile, push it, and name it here.
  - {name: dawn-dispatch, newName: registry.example.org/dawn-dispatch, newTag: 0.1.0}
