/** An error event, where it waits in line with ordinary ones. Users cannot make one, so no event is mistaken for it. */
export class Fault {
  readonly error: unknown;

  constructor(error: unknown) {
    this.error = error;
  }
}
