{{- $name := include "chainquake.name" . }}
{{- if .Values.devnet.groups }}
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}-nodes
  labels: {{- include "chainquake.nodeLabels" . | nindent 4 }}
spec:
  clusterIP: None
  # Nodes have to find each other before they can be ready.
  publishNotReadyAddresses: true
  selector: {{- include "chainquake.nodeLabels" . | nindent 4 }}
  ports:
    - { name: rpc, port: 8545 }
    - { name: p2p, port: 30303 }
    - { name: metrics, port: 9545 }
---
{{- $front := "validator" }}
{{- range list "follower" "public" }}
{{- if include "chainquake.count" (dict "root" $ "role" .) | int }}{{ $front = . }}{{ end }}
{{- end }}
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}-rpc
  labels: {{- include "chainquake.labels" . | nindent 4 }}
spec:
  selector:
    {{- include "chainquake.nodeLabels" . | nindent 4 }}
    chainquake/role: {{ $front }}
  # A filter lives on one node.
  sessionAffinity: ClientIP
  ports:
    - { name: rpc, port: 8545 }
{{- end }}
