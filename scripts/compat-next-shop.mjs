// A Next.js app with each kind of server code and each cache, and its Playwright suite.
import { shopIn, shopSuite } from './compat-e2e.mjs'

const ENDPOINT = `import { answer } from '@/shop'
  export async function GET(request: Request) {
    const query = new URL(request.url).searchParams
    return new Response(await answer(query.get('way'), query.get('id')))
  }`

/** `proxy.ts` runs in Node, and `middleware.ts` at the edge. */
const interceptor = (name) => ({
  [`src/${name}.ts`]: `${ENDPOINT.replace('GET', name)}\nexport const config = { matcher: '/intercepted' }`,
})

const page = (value, prelude) => `import { fee } from '@/payments'
  ${prelude}
  export default async function Page() { return <output>{${value}}</output> }`

const AT_REQUEST = `import { connection } from 'next/server'`

/** Next.js allows either set, but not both. */
const WITH_CACHE_COMPONENTS = {
  'src/app/loading.tsx': 'export default function Loading() { return null }',
  'src/app/use-cache/page.tsx': page(
    'await connection().then(() => cached())',
    `${AT_REQUEST}\nasync function cached() { 'use cache'; return fee('') }`,
  ),
}
const WITHOUT_CACHE_COMPONENTS = {
  'src/app/edge/route.ts': `${ENDPOINT}\nexport const runtime = 'edge'`,
  'src/app/isr/[id]/page.tsx': page(
    `fee('')`,
    `export const revalidate = 600\nexport const generateStaticParams = () => []`,
  ),
  'src/pages/old/[id].tsx': `import { fee } from '@/payments'
    export const getStaticPaths = () => ({ paths: [], fallback: 'blocking' })
    export const getStaticProps = () => ({ props: { text: fee('') } })
    export default function Page({ text }: any) { return <output>{text}</output> }`,
}

export const nextShop = (interceptorName, cacheComponents) => ({
  ...(cacheComponents ? WITH_CACHE_COMPONENTS : WITHOUT_CACHE_COMPONENTS),
  ...shopIn('src', '@'),
  ...shopSuite(`${interceptorName}: fetched('/intercepted'), ${cacheComponents ? '' : `edge: fetched('/edge')`}`),
  ...interceptor(interceptorName),
  'src/app/endpoint/route.ts': ENDPOINT,
  'src/app/shown/page.tsx': `import { answer } from '@/shop'
    export default async function Page({ searchParams }: any) {
      const { way, id } = await searchParams
      return <output>{await answer(way, id)}</output>
    }`,
  'src/app/form/actions.ts': `'use server'
    import { redirect } from 'next/navigation'
    import { answer } from '@/shop'
    export async function submit(_: unknown, form: FormData) { return answer(form.get('way'), form.get('id')) }
    export async function leave(form: FormData) { redirect('/shown?way=' + form.get('way') + '&id=' + form.get('id')) }`,
  'src/app/form/form.tsx': `'use client'
    import { useActionState, useEffect, useState } from 'react'
    import { leave, submit } from './actions'
    export function Form({ way, id }: any) {
      const [result, action] = useActionState(submit, '')
      const [isHydrated, setHydrated] = useState(false)
      useEffect(() => setHydrated(true), [])
      return <form action={action}>
        <input name="way" defaultValue={way} /><input name="id" defaultValue={id} />
        {isHydrated && <><button>answer</button><button formAction={leave}>redirect</button></>}
        {result && <output>{result}</output>}
      </form>
    }`,
  'src/app/form/page.tsx': `import { Form } from './form'
    export default async function Page({ searchParams }: any) { return <Form {...await searchParams} /> }`,

  'src/app/static/page.tsx': page(`fee('')`, ''),
  'src/app/unstable-cache/page.tsx': page(
    'await connection().then(() => cached())',
    `import { unstable_cache } from 'next/cache'
    ${AT_REQUEST}
    const cached = unstable_cache(async () => fee(''))`,
  ),
  'src/app/fetch-cache/route.ts': `export async function GET(request: Request) {
      return new Response(await (await fetch(new URL('/endpoint?way=edition', request.url), { cache: 'force-cache' })).text())
    }`,
  'e2e/caches.spec.ts': `import { setTimeout } from 'node:timers/promises'
    import { expect, test } from 'ts-mockable/playwright'
    import { configure, isolated, mock } from 'ts-mockable/test'
    import { get, Globals, isDev, Payments, told } from './shop'

    const KEPT = {
      '/unstable-cache': 'unstable_cache',
      ...(${cacheComponents} ? { '/use-cache': "'use cache'" } : { '/isr/1': 'a static page', '/old/1': 'a static page' }),
    }
    const mocked = (path: string) => async () => (mock(Payments, 'fee', 'mine'), get(path))

    for (const [path, cache] of Object.entries(KEPT))
      test('without Draft Mode, both tests are told of ' + path, async () => {
        test.skip(isDev && cache === 'a static page')
        await told(new RegExp('the mock of fee .* answered at src/.*' + cache + '.*Draft Mode'), mocked(path))
        // Next.js writes to its caches after the response.
        await setTimeout(500)
        await told(/never used: Next.js answered .* from its cache.*Draft Mode/, mocked(path))
      })

    test('without Draft Mode, a test is told of a static page', async () => {
      test.skip(isDev)
      await told(/never used: Next.js answered "\\/static" from its cache/, mocked('/static'))
    })

    test('without Draft Mode, a test is told of a kept fetch', async () => {
      await isolated(mocked('/fetch-cache'))
      await setTimeout(500)
      await told(/never used: Next.js answered a fetch from its cache/, mocked('/fetch-cache'))
    })

    test('a test is told of a variable that is written into the build', () =>
      told(/never used: NEXT_PUBLIC_TIER is out of reach/, async () => (mock(process.env, 'NEXT_PUBLIC_TIER', ''), get('/endpoint'))))

    test("a mock of fetch answers ahead of Next.js's cache", async ({ baseURL }) => {
      for (const text of ['one', 'two'])
        await isolated(async () => {
          configure({ warnings: 'fail' })
          mock(Globals, 'fetch', async () => new Response(text))
          expect(await get('/endpoint?way=sdk&id=' + baseURL + '/none')).toBe([text, text, text].join())
        })
    })

    for (const id of ['a', 'b', 'c'])
      test('in Draft Mode nothing is kept or shared, and nobody is told: ' + id, async ({ request }) => {
        configure({ warnings: 'fail' })
        // Slow, since Next.js also lets requests join one that is under way.
        mock(Payments, 'fee', () => (Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50), 'fee of ' + id))
        mock(Payments, 'charge', 'which is no cause for alarm')
        for (const path of ['/static', '/fetch-cache', ...Object.keys(KEPT)]) expect(await (await request.get(path)).text()).toContain('fee of ' + id)
      })`,
})
