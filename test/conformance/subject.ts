export const count = () => 'real'
export const save = (..._args) => 'saved'
