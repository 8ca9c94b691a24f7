export const send = async (to, _subject) => `sent to ${to}`
export const verify = (_address) => true
