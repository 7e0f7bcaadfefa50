export const AGENT_PORT = 2376
/** The run's own key, in hex. */
export const KEY_VARIABLE = 'CHAINQUAKE_AGENT_KEY'
export const ENGINE_SOCKET = '/var/run/docker.sock'
/** The one cipher has no certificates, so both ends have to know the key. */
export const TLS_SETTINGS = { ciphers: 'ECDHE-PSK-CHACHA20-POLY1305', maxVersion: 'TLSv1.2' } as const
