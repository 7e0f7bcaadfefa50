# The client. The docker runtime puts the context together (harness/runtimes/docker/image/contents.ts).
# Nothing is run or installed here, so the build needs no network and the base needs no shell: only `node` on its PATH.
ARG BASE=node:20-slim
FROM ${BASE}
# The dependencies seldom change, so the images of many builds of the client share this layer.
COPY node_modules /app/node_modules
COPY app /app
COPY --chown=1000:1000 data /data
USER 1000:1000
ENTRYPOINT ["node", "/app/dist/nodes/client/host/main.js"]
