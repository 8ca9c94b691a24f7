// A global mock: no test sends mail, whether or not it remembers to mock the mailer.
export async function send(to: string): Promise<void> {
  if (to.endsWith('.invalid')) throw new Error('No such domain.')
}
