import * as Ui from './ui.js'
import { Card, Child, Field, Legacy } from './ui.js'

const slots = { Body: Child }

export const Page = () => (
  <>
    <Child name="a" />
    <slots.Body name="b"></slots.Body>
    <Ui.Button />
    <Card name="c" />
    <Field name="d" />
    <Legacy />
  </>
)

export const elements = () => [<Child name="a" />, <Card name="c" />, <Field name="d" />]

export const Slotted = ({ Body }: typeof slots) => <Body name="e" />
