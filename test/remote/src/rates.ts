export const rate = () => 'real rate'
