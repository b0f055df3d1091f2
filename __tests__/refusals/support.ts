import { expectRefusal, plainProject, US, world, expectStatus } from '../e2e/support.js'

export const oneRegion = (code?) => plainProject({ regions: [US] }, code)

/** The last comment command that the text quotes. */
export const commandIn = (text) => [...text.matchAll(/`(\/terraform .*?)`/g)].at(-1)[1]

/** Is refused for the reason, and then posts the command that the answer quotes. */
export async function obey(pull, running, reason, options?) {
  return world.say(pull, commandIn((await expectRefusal(running, reason)).log), options)
}

export async function applyBranch(options?) {
  const { outputs } = expectStatus(await world.dispatch({}))
  return world.dispatch({ command: 'apply', 'plan-id': outputs['plan-id'] }, options)
}

/** Calls `happen` just before GitHub answers the first request for which `isTime` holds. */
export function once(isTime, happen) {
  let hasHappened = false
  world.github.intercept = (request, proceed) => {
    if (!hasHappened && (hasHappened = isTime(request))) happen()
    return proceed()
  }
}
