export interface User {
  id: number
  name: string
}

export declare const limit: 10
export declare const mode: 'fast' | 'safe'
export declare const settings: { retry: { attempts: number }; name: string }
export declare function count(): number
export declare function find(id: number): User
export declare function load(id: number): Promise<User>
export declare function save(user: User, options?: { force: boolean }): Promise<void>
export declare function log(message: string, ...details: unknown[]): void
export declare function subscribe(listener: (user: User) => void): () => void
export declare function first<T>(items: T[]): T | undefined
export declare function identity<T>(value: T): T
export declare function parse(text: string): number
export declare function parse(text: string, asText: true): string
export declare function parse(bytes: Uint8Array): boolean
export declare class Client {
  constructor(url: string)
  url: string
  get(path: string): Promise<string>
  static create(): Client
}
export declare class Vault {
  private secret: { pin: number }
  open(): boolean
}
