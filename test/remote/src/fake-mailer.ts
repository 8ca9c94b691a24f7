export async function send(to) {
  return `pretended to mail ${to}`
}
