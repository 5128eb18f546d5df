/** Where a handler reports. The loggers of pino, winston and Nest fit, as `console` does. */
export interface Logger {
  /** Something failed, or stored data is damaged. The text includes the stack, if there is one. */
  error(message: string): unknown
  /** Something needs the operator's attention. */
  warn(message: string): unknown
  /** A folder was migrated or taken over. */
  info(message: string): unknown
}

const LEVELS = ['error', 'warn', 'info'] as const
const PREFIX = '[chunked-upload]'

/** Validates the `logger` option, and gives a logger that prefixes each message. */
export function parseLogger(logger: Logger | null | undefined): Logger {
  const target = logger ?? console
  if (LEVELS.some((level) => typeof target[level] !== 'function')) {
    throw new TypeError('"logger" must have the methods error, warn and info')
  }
  return {
    error: (message) => target.error(`${PREFIX} ${message}`),
    warn: (message) => target.warn(`${PREFIX} ${message}`),
    info: (message) => target.info(`${PREFIX} ${message}`),
  }
}
