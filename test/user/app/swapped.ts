export let run = () => 'first'
export const swap = (next) => (run = next)
