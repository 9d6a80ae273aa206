/** Every error that Skerry raises itself. `code` is stable; the message says what to do. */
export class SkerryError extends Error {
  readonly code: `ERR_${string}`;

  constructor(code: `ERR_${string}`, message: string, options?: ErrorOptions) {
    super(`${code}: ${message}`, options);
    this.code = code;
  }
}

Object.defineProperty(SkerryError.prototype, 'name', { value: 'SkerryError', writable: true, configurable: true });
