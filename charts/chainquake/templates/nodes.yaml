{{- $name := include "chainquake.name" . }}
{{- $devnet := .Values.devnet }}
{{- $hosts := list "localhost" }}
{{- range $host := list (print $name "-rpc") (print "$(POD_NAME)." $name "-nodes") }}
{{- $within := print $host "." $.Release.Namespace }}
{{- $hosts = concat $hosts (list $host $within (print $within ".svc") (print $within ".svc.cluster.local")) }}
{{- end }}
{{- range $devnet.groups }}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ $name }}-{{ .name }}
  labels: {{- include "chainquake.labels" $ | nindent 4 }}
spec:
  serviceName: {{ $name }}-nodes
  replicas: {{ len .nodes }}
  # No node is ready without its peers.
  podManagementPolicy: Parallel
  # A later release of the same name may have another genesis.
  persistentVolumeClaimRetentionPolicy: { whenDeleted: Delete, whenScaled: Retain }
  selector:
    matchLabels:
      {{- include "chainquake.nodeLabels" $ | nindent 6 }}
      chainquake/group: {{ quote .name }}
  template:
    metadata:
      labels:
        {{- include "chainquake.nodeLabels" $ | nindent 8 }}
        chainquake/group: {{ quote .name }}
        chainquake/role: {{ .role }}
    spec:
      {{- include "chainquake.pod" $ | nindent 6 }}
      affinity:
        podAntiAffinity:
          {{- $labels := set (include "chainquake.nodeLabels" $ | fromYaml) "chainquake/role" .role }}
          {{- $term := dict "topologyKey" "kubernetes.io/hostname" "labelSelector" (dict "matchLabels" $labels) }}
          {{- if and (eq $devnet.antiAffinity "required") (eq .role "validator") }}
          requiredDuringSchedulingIgnoredDuringExecution: [{{ toJson $term }}]
          {{- else }}
          preferredDuringSchedulingIgnoredDuringExecution: [{ weight: 100, podAffinityTerm: {{ toJson $term }} }]
          {{- end }}
      containers:
        - name: client
          {{- include "chainquake.nodeContainer" $ | nindent 10 }}
          args:
            - --chain=/config/genesis.json
            - --datadir=/data/client
            - --{{ and (eq .role "validator") (not $devnet.beacon) | ternary "validator-key" "p2p-secret-key" }}=/keys/node.key
            - --addr=0.0.0.0
            {{- with include "chainquake.enodes" (dict "root" $ "peers" .peers "port" 30303) }}
            - --trusted-peers={{ . }}
            {{- end }}
            - --http.addr=0.0.0.0
            - --http.vhosts={{ join "," $hosts }}
            {{- if eq .role "public" }}
            - --public
            {{- else }}
            - --http.api={{ join "," $devnet.namespaces }}{{ if not $devnet.beacon }},qbft{{ end }}
            {{- end }}
            {{- if $devnet.beacon }}
            - --authrpc.jwtsecret=/keys/jwt.hex
            {{- end }}
            - --ws
            - --metrics=0.0.0.0:9545
            - --log.format=json
            {{- range .flags }}
            - {{ toJson . }}
            {{- end }}
          ports:
            - { name: rpc, containerPort: 8545 }
            - { name: p2p, containerPort: 30303 }
            - { name: metrics, containerPort: 9545 }
          # The RPC port opens last.
          startupProbe: { tcpSocket: { port: rpc }, periodSeconds: 2, failureThreshold: 300 }
          readinessProbe: { httpGet: { path: /ready, port: metrics }, periodSeconds: 5, timeoutSeconds: 3 }
          livenessProbe: { httpGet: { path: /health, port: metrics }, periodSeconds: 10, timeoutSeconds: 5, failureThreshold: 6 }
        {{- if $devnet.beacon }}
        - name: beacon
          {{- include "chainquake.nodeContainer" $ | nindent 10 }}
          args:
            - beacon
            - --chain=/config/genesis.json
            - --config=/config/beacon.json
            - --datadir=/data/beacon
            - --key=/keys/node.key
            {{- if eq .role "validator" }}
            - --validator
            {{- end }}
            - --addr=0.0.0.0
            - --port=9000
            {{- with include "chainquake.enodes" (dict "root" $ "peers" .peers "port" 9000) }}
            - --trusted-peers={{ . }}
            {{- end }}
            - --http.port=5052
            - --execution.url=http://127.0.0.1:8551
            - --execution.jwtsecret=/keys/jwt.hex
          ports:
            - { name: beacon-p2p, containerPort: 9000 }
            - { name: beacon-rpc, containerPort: 5052 }
          startupProbe: { tcpSocket: { port: beacon-rpc }, periodSeconds: 2, failureThreshold: 300 }
          livenessProbe: { tcpSocket: { port: beacon-rpc }, periodSeconds: 10, failureThreshold: 6 }
        {{- end }}
      volumes:
        - { name: config, configMap: { name: {{ $name }}-config } }
        - { name: keys, secret: { secretName: {{ $name }}-keys, defaultMode: 288 } }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $devnet.storage.className }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources: { requests: { storage: {{ $devnet.storage.size }} } }
{{- end }}
