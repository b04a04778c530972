export function ignore(): void {}

/**
 * A function that returns the value. V8 takes one that is written straight into a property for a method, and puts it
 * in the old generation, from where it keeps all that it holds alive until a full collection.
 */
export function holding<Value>(value: Value): () => Value {
  return () => value;
}

/** A listener of the user's, such as `onError`. If it throws or rejects, neither the call nor the process fails. */
export function neverFailing<Value>(listener: ((value: Value) => unknown) | undefined): (value: Value) => void {
  const call = async (value: Value): Promise<unknown> => listener?.(value);
  return (value) => void call(value).catch(ignore);
}
