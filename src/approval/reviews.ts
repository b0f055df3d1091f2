export interface Review {
  login: string
  state: string
  /** GitHub's clock, in milliseconds. */
  submittedAt: number
  commit?: string
}

/** Each reviewer's standing verdict. A comment changes none, and a dismissal does not bring an older one back. */
export function standingVerdicts(reviews: readonly Review[]): Review[] {
  const latest = new Map<string, Review>()
  for (const review of reviews) {
    if (review.state !== 'COMMENTED' && review.state !== 'PENDING') latest.set(review.login, review)
  }
  return [...latest.values()].filter(({ state }) => state === 'APPROVED' || state === 'CHANGES_REQUESTED')
}
