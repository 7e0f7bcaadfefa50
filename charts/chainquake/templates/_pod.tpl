{{- define "chainquake.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  seccompProfile: { type: RuntimeDefault }
imagePullSecrets: {{ toJson .Values.imagePullSecrets }}
nodeSelector: {{ toJson .Values.nodeSelector }}
tolerations: {{ toJson .Values.tolerations }}
{{- end -}}

{{- define "chainquake.container" -}}
image: {{ .Values.image | quote }}
imagePullPolicy: {{ .Values.imagePullPolicy }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }
{{- end -}}

{{/* Each pod sees its own key alone. */}}
{{- define "chainquake.nodeContainer" -}}
{{ include "chainquake.container" . }}
command: [node, /app/dist/nodes/client/host/main.js]
resources: {{ toJson .Values.devnet.resources }}
env:
  - name: POD_NAME
    valueFrom: { fieldRef: { fieldPath: metadata.name } }
volumeMounts:
  - { name: data, mountPath: /data }
  - { name: config, mountPath: /config, readOnly: true }
  - { name: keys, mountPath: /keys/node.key, subPathExpr: $(POD_NAME).key, readOnly: true }
  {{- if .Values.devnet.beacon }}
  - { name: keys, mountPath: /keys/jwt.hex, subPath: jwt.hex, readOnly: true }
  {{- end }}
{{- end -}}
