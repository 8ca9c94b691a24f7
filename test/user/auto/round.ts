export default (value) => Math.round(value)
