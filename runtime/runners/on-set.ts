/** For a runner with no hook at some moment, but which sets a field then. `listener` hears just after each time. */
export function onSet<T extends object, Key extends keyof T>(
  object: T,
  key: Key,
  listener: (value: T[Key]) => void,
): void {
  let current = object[key]
  Object.defineProperty(object, key, {
    configurable: true,
    enumerable: true,
    get: () => current,
    set: (value: T[Key]) => listener((current = value)),
  })
}
