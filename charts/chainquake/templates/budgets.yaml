{{- range $role := list "validator" "sentry" }}
{{- $count := include "chainquake.count" (dict "root" $ "role" $role) | int }}
{{- if $count }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "chainquake.name" $ }}-{{ $role }}
  labels: {{- include "chainquake.labels" $ | nindent 4 }}
spec:
  # A quorum is two thirds of the validators, rounded up. One sentry carries their votes.
  minAvailable: {{ eq $role "validator" | ternary (div (add (mul 2 $count) 2) 3) 1 }}
  selector:
    matchLabels:
      {{- include "chainquake.nodeLabels" $ | nindent 6 }}
      chainquake/role: {{ $role }}
{{- end }}
{{- end }}
