{{- if and .Values.devnet.groups .Values.devnet.networkPolicy }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "chainquake.name" . }}-nodes
  labels: {{- include "chainquake.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "chainquake.nodeLabels" . | nindent 6 }}
  ingress:
    - ports: [{ port: rpc }, { port: metrics }]
    - from:
        - podSelector:
            matchLabels: {{- include "chainquake.nodeLabels" . | nindent 14 }}
{{- end }}
