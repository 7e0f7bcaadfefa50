{{/* Short enough for a StatefulSet's 52 characters with a group's name. A release name that does not fit is hashed, so that no two become the same. */}}
{{- define "chainquake.name" -}}
{{- if regexMatch "^[a-z][a-z0-9-]{0,35}$" .Release.Name -}}
{{ .Release.Name }}
{{- else -}}
{{ printf "cq-%s" .Release.Name | replace "." "-" | trunc 27 }}-{{ sha256sum .Release.Name | trunc 8 }}
{{- end -}}
{{- end -}}

{{- define "chainquake.labels" -}}
app.kubernetes.io/name: chainquake
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "chainquake.nodeLabels" -}}
{{ include "chainquake.labels" . }}
app.kubernetes.io/component: node
{{- end -}}

{{- define "chainquake.count" -}}
{{- $count := 0 -}}
{{- range .root.Values.devnet.groups }}{{ if eq .role $.role }}{{ $count = add $count (len .nodes) }}{{ end }}{{ end -}}
{{- $count -}}
{{- end -}}

{{/* The enodes of a group's peers, at one port. */}}
{{- define "chainquake.enodes" -}}
{{- $name := include "chainquake.name" .root -}}
{{- $enodes := list -}}
{{- range $group := .root.Values.devnet.groups -}}
{{- range $index, $node := .nodes -}}
{{- if has $node.name $.peers -}}
{{- $enodes = append $enodes (printf "enode://%s@%s-%s-%d.%s-nodes:%d" $node.id $name $group.name $index $name $.port) -}}
{{- end -}}
{{- end -}}
{{- end -}}
{{- join "," $enodes -}}
{{- end -}}
