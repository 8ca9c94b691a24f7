import { appendFile } from 'node:fs/promises'

/** Queues a message in the spool file that the mail relay reads. */
export async function send(to: string, subject: string): Promise<void> {
  await appendFile(spoolFile(), `${JSON.stringify({ to, subject })}\n`)
}

export function spoolFile(): string {
  return process.env.MAIL_SPOOL ?? 'mail.spool'
}
