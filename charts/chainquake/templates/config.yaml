{{- $name := include "chainquake.name" . }}
{{- with .Values.devnet }}
{{- if .groups }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}-config
  labels: {{- include "chainquake.labels" $ | nindent 4 }}
data:
  genesis.json: {{ required "devnet.groups needs devnet.genesis" .genesis | toJson }}
  {{- with .beacon }}
  beacon.json: {{ toJson . }}
  {{- end }}
---
apiVersion: v1
kind: Secret
metadata:
  name: {{ $name }}-keys
  labels: {{- include "chainquake.labels" $ | nindent 4 }}
stringData:
  {{- range $group := .groups }}
  {{- range $index, $node := .nodes }}
  {{ $name }}-{{ $group.name }}-{{ $index }}.key: {{ quote $node.key }}
  {{- end }}
  {{- end }}
  {{- with .jwtSecret }}
  jwt.hex: {{ quote . }}
  {{- end }}
{{- else if not $.Values.campaign.enabled }}
{{- fail "there is nothing to run: give the values of `chainquake helm values`, or set campaign.enabled" }}
{{- end }}
{{- end }}
