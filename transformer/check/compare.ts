/** Compares the type of a global mock with its original's. */
import type ts from 'typescript'
import { didYouMean, listNames } from '../../runtime/base/suggest.js'
import type { CODES } from '../problems.js'
import type { Compiler } from '../typescript.js'

export interface Comparison {
  readonly ts: Compiler
  readonly checker: ts.TypeChecker
  readonly strictArity: boolean
  readonly originalName: string
  readonly mockName: string
  /** A nested object may have just some members too, since there is no original for it to stand beside. */
  readonly mayBePartial?: boolean
}

export interface Mismatch {
  readonly kind: keyof typeof CODES
  readonly message: string
  /** The mock's member. */
  readonly symbol?: ts.Symbol
}

/** Ends the descent into a type that holds itself. */
const MAX_PATH = 200

/** Nothing when either side is untyped: those are left to the check at run time. */
export function compare(comparison: Comparison, originalType: ts.Type, mockType: ts.Type): Mismatch[] | undefined {
  const { ts, checker, originalName, mockName } = comparison
  if ((originalType.flags | mockType.flags) & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) return undefined
  const original = checker.getApparentType(checker.getNonNullableType(originalType))
  const mock = checker.getNonNullableType(mockType)
  if (signaturesOf(original).length > 0 && signaturesOf(mock).length > 0) {
    return compareMember(comparison, `The global mock ${mockName}`, originalName, original, mock)
  }
  const known = checker.getPropertiesOfType(original).map(({ name }) => name)
  return checker.getPropertiesOfType(mock).flatMap((symbol): Mismatch[] => {
    if (!isVisible(ts, symbol)) return []
    const { name } = symbol
    const counterpart = checker.getPropertyOfType(original, name)
    const wanted = counterpart ? checker.getTypeOfSymbol(counterpart) : original.getStringIndexType()
    const subject = `The export ${JSON.stringify(name)} of the global mock ${mockName}`
    if (wanted)
      return compareMember(comparison, subject, originalName, wanted, checker.getTypeOfSymbol(symbol), name).map(
        (found) => ({
          symbol,
          ...found,
        }),
      )
    const message =
      `${subject} does not exist in ${originalName}.${didYouMean(name, known)} Rename it, or stop exporting it.\n` +
      `  original has: ${listNames(known) || 'no exports'}\n  mock has:     ${name}: ${describe(comparison, checker.getTypeOfSymbol(symbol))}`
    return [{ kind: 'unknownExport', message, symbol }]
  })
}

function compareMember(
  comparison: Comparison,
  subject: string,
  originalName: string,
  wanted: ts.Type,
  given: ts.Type,
  name?: string,
): Mismatch[] {
  const both = () => `\n  original: ${describe(comparison, wanted)}\n  mock:     ${describe(comparison, given)}`
  const { ts, checker } = comparison
  // `export const limit = 10` has the type `10`, which no mock of it could differ from.
  const widened =
    wanted.flags & ts.TypeFlags.Literal && !wanted.isUnion() ? checker.getBaseTypeOfLiteralType(wanted) : wanted
  if (!checker.isTypeAssignableTo(given, widened) && !fitsInPublic(comparison, wanted, given)) {
    const isHolder = (type: ts.Type) =>
      type.flags & ts.TypeFlags.Object && signaturesOf(type).length === 0 && !checker.isArrayLikeType(type)
    if (comparison.mayBePartial && name && isHolder(wanted) && isHolder(given) && originalName.length < MAX_PATH) {
      const names = { originalName: `${originalName}.${name}`, mockName: `${comparison.mockName}.${name}` }
      return compare({ ...comparison, ...names }, wanted, given) ?? []
    }
    return [
      {
        kind: 'wrongType',
        message: `${subject} does not fit its counterpart in ${originalName}. Change the mock to match.${both()}`,
      },
    ]
  }
  const [expected, actual] = [arityOf(checker.getNonNullableType(wanted)), arityOf(given)]
  if (!comparison.strictArity || expected === undefined || actual === undefined || expected === actual) return []
  const message = `${subject} has ${actual} of the ${expected} parameters that it has in ${originalName}. With \`strictArity\` it must declare the same number.`
  return [{ kind: 'wrongArity', message: `${message}${both()}` }]
}

/** No other class is assignable to one with private members, so two classes are compared by what their users can see. */
function fitsInPublic({ ts, checker }: Comparison, wanted: ts.Type, given: ts.Type): boolean {
  const [original, mock] = [wanted, given].map((type) => type.getConstructSignatures()[0])
  if (!original || !mock) return false
  const hasPublicPart = (whole: ts.Type, part: ts.Type) =>
    checker.getPropertiesOfType(whole).every((symbol) => {
      if (!isVisible(ts, symbol)) return true
      const counterpart = checker.getPropertyOfType(part, symbol.name)
      if (!counterpart || !isVisible(ts, counterpart)) return (symbol.flags & ts.SymbolFlags.Optional) !== 0
      return checker.isTypeAssignableTo(checker.getTypeOfSymbol(counterpart), checker.getTypeOfSymbol(symbol))
    })
  const takes = (parameter: ts.Symbol, index: number) => {
    const passed = original.parameters[index]
    if (passed) return checker.isTypeAssignableTo(checker.getTypeOfSymbol(passed), checker.getTypeOfSymbol(parameter))
    return checker.isOptionalParameter(parameter.valueDeclaration as ts.ParameterDeclaration)
  }
  const instance = original.getReturnType()
  return (
    checker.getPropertiesOfType(instance).some((symbol) => !isVisible(ts, symbol)) &&
    mock.parameters.every(takes) &&
    hasPublicPart(instance, mock.getReturnType()) &&
    hasPublicPart(wanted, given)
  )
}

const signaturesOf = (type: ts.Type) => [...type.getCallSignatures(), ...type.getConstructSignatures()]

/** Of an overloaded function, the longest overload's. */
function arityOf(type: ts.Type): number | undefined {
  const counts = signaturesOf(type).map(({ parameters }) => parameters.length)
  return counts.length > 0 ? Math.max(...counts) : undefined
}

function describe({ ts, checker }: Comparison, type: ts.Type): string {
  const signatures = signaturesOf(type)
  if (signatures.length === 0) return checker.typeToString(type)
  const print = (signature: ts.Signature) => {
    const text = checker.signatureToString(signature, undefined, ts.TypeFormatFlags.WriteArrowStyleSignature)
    return type.getConstructSignatures().includes(signature) ? `new ${text}` : text
  }
  return [...signatures.slice(0, 4).map(print), ...(signatures.length > 4 ? ['…'] : [])].join('\n            ')
}

/** Not private, not keyed by a symbol, and not made up by the compiler, as `prototype` and an interop `default` are. */
function isVisible(ts: Compiler, symbol: ts.Symbol): boolean {
  const declaration = symbol.declarations?.[0]
  if (symbol.flags & ts.SymbolFlags.Prototype || /^(#|__[#@])/.test(symbol.name)) return false
  if (!declaration) return symbol.name !== 'default'
  return !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier)
}
