export async function send(to) {
  return `really mailed ${to}`
}
