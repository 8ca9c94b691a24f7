/** A server there may be the project's own, and run a test build. */
export const isLocalHost = (hostname: string): boolean => /^((.*\.)?localhost|127(\.\d+){3}|\[::1])$/.test(hostname)
