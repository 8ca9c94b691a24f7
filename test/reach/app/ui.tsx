import { Component, forwardRef, memo } from 'react'

export const Child = ({ name }: { name: string }) => <i>real {name}</i>
export const Button = () => <button>real</button>
export const Card = memo(({ name }: { name: string }) => <p>real {name}</p>)
export const Field = forwardRef<HTMLElement, { name: string }>(({ name }, ref) => <b ref={ref}>real {name}</b>)

export class Legacy extends Component {
  render() {
    return <u>real</u>
  }
}
