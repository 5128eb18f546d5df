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

export function parseLogger(logger: Logger | null | undefined): Logger {
  const target = logger ?? console
  if (LEVELS.some((level) => typeof target[level] !== 'function'))
    throw new TypeError('"logger" must have the methods error, warn and info')
  const writer = (level: keyof Logger) => (message: string) => target[level](`[chunked-upload] ${message}`)
  return { error: writer('error'), warn: writer('warn'), info: writer('info') }
}
