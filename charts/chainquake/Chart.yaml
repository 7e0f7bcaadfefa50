apiVersion: v2
name: chainquake
description: A devnet of chainquake's client, or a fuzzing campaign
version: 0.1.0
# For an indexed Job whose shards fail one by one.
kubeVersion: ">=1.29.0-0"
