/**
 * The little that our public types say about a host. They import nothing, since each host is an optional peer and the
 * user's compiler may be another copy than ours.
 */

export interface HostProgram {
  getCurrentDirectory(): string
}

export type HostTransformer = (context: object) => <File extends object>(file: File) => File

/** Fits the plugin type of Rollup and of Vite. */
export interface BundlerPlugin {
  name: string
}
