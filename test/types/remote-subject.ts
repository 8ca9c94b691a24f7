export declare class Declined extends Error {
  constructor(message: string, status: number)
}
export declare class Client {
  send(command: string): boolean
}
export declare const client: Client
export declare const limit: 100
export declare function charge(cents: number): Promise<{ id: string }>
