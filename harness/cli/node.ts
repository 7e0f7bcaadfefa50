export { keyCommand, nodeCommand } from '../../nodes/client/host/command.ts'
