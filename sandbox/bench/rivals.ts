const INIT = 'terraform init -input=false'
const PLAN =
  'terraform plan -input=false -var region=$region -out=$TMPDIR/$region.plan && terraform show -json $TMPDIR/$region.plan'

/** What people write by hand. */
export function rivalScripts(regions: string[]): Record<'xargs' | 'loop' | 'applyLoop', string> {
  const forEachRegion = (commands: string): string =>
    `for region in ${regions.join(' ')}; do ${commands} || exit 1; done`

  return {
    xargs: `${INIT} && printf '%s\\n' ${regions.join(' ')} | xargs -P8 -I{} sh -c 'export region={} TF_WORKSPACE={}; ${PLAN}'`,
    loop: forEachRegion(`${INIT} && terraform workspace select $region && ${PLAN}`),
    applyLoop: `${INIT} && ${forEachRegion('TF_WORKSPACE=$region terraform apply -input=false -auto-approve -var region=$region')}`,
  }
}
