/** The error that `fn` throws or rejects with. */
export function failureOf(fn) {
  const unexpected = () => {
    throw new Error('Expected a failure, but there was none.')
  }
  let result
  try {
    result = fn()
  } catch (error) {
    return error
  }
  return result instanceof Promise ? result.then(unexpected, (error) => error) : unexpected()
}
