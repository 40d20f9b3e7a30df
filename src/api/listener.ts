/**
 * Keeps a listener's error from cutting short an exchange with a card or a client. As with an EventTarget, the error
 * becomes an uncaught exception, so an assertion in a listener still fails its test.
 */
export function isolated<Event>(listener: (event: Event) => void): (event: Event) => void {
  return (event) => {
    try {
      listener(event);
    } catch (error) {
      queueMicrotask(() => {
        throw error;
      });
    }
  };
}
