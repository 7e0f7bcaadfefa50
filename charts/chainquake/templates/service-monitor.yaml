{{- if and .Values.devnet.groups .Values.devnet.serviceMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "chainquake.name" . }}-nodes
  labels: {{ merge (include "chainquake.labels" . | fromYaml) .Values.devnet.serviceMonitor.labels | toJson }}
spec:
  selector:
    matchLabels: {{- include "chainquake.nodeLabels" . | nindent 6 }}
  endpoints:
    - port: metrics
      interval: {{ .Values.devnet.serviceMonitor.interval }}
      # The alert rules want a job for each network.
      relabelings:
        - { targetLabel: job, replacement: chainquake-{{ .Release.Namespace }}-{{ .Release.Name }} }
{{- end }}
