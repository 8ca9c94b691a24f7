export default function () {
  return secret()
}

function secret() {
  return 'real'
}
