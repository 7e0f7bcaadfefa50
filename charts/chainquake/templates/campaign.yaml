{{- with .Values.campaign }}
{{- if .enabled }}
{{- if not (or .runs .time) }}{{ fail "a campaign needs campaign.runs or campaign.time" }}{{ end }}
{{- if and .runs (lt (int64 .runs) (int64 .shards)) }}{{ fail "campaign.shards is more than campaign.runs" }}{{ end }}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "chainquake.name" $ }}-campaign
  labels: {{- include "chainquake.labels" $ | nindent 4 }}
spec:
  completionMode: Indexed
  completions: {{ int64 .shards }}
  parallelism: {{ int64 .shards }}
  # A shard that finds a bug or dies is not run again, and the others go on.
  backoffLimitPerIndex: 0
  template:
    metadata:
      labels:
        {{- include "chainquake.labels" $ | nindent 8 }}
        app.kubernetes.io/component: campaign
    spec:
      {{- include "chainquake.pod" $ | nindent 6 }}
      restartPolicy: Never
      containers:
        - name: shard
          {{- include "chainquake.container" $ | nindent 10 }}
          command: [node, /app/dist/harness/cli/main.js]
          args:
            - fuzz
            - --job-shards={{ int64 .shards }}
            {{- with .consensus }}
            - --consensus={{ . }}
            {{- end }}
            - --seed={{ int64 .seed }}
            - --jobs={{ int64 .jobs }}
            - --out=/data/run
            {{- with .runs }}
            - --runs={{ int64 . }}
            {{- end }}
            {{- with .time }}
            - --time={{ . }}
            {{- end }}
            {{- with .mutant }}
            - --mutant={{ . }}
            {{- end }}
          resources: {{ toJson .resources }}
          volumeMounts: [{ name: data, mountPath: /data }]
      volumes: [{ name: data, emptyDir: {} }]
{{- end }}
{{- end }}
