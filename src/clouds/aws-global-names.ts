import { type UniqueName, uniqueNames, words } from './cloud.js'

/** Every type without a region is here or in `UNNAMED_GLOBAL_TYPES`. A test holds both against the provider's schema. */
export const AWS_UNIQUE_NAMES: Record<string, UniqueName[]> = uniqueNames('aws_', {
  account: {
    '': `account_primary_contact backup_global_settings chimesdkvoice_global_settings
      costoptimizationhub_enrollment_status costoptimizationhub_preferences fms_admin_account iam_account_alias
      iam_account_password_policy iam_organizations_features iam_outbound_web_identity_federation
      iam_security_token_service_preferences notifications_organizations_access organizations_organization
      organizations_resource_policy ram_sharing_with_organization s3_account_public_access_block
      servicecatalog_organizations_access shield_drt_access_role_arn_association shield_proactive_engagement
      shield_subscription uxc_account_customizations vpc_ipam_organization_admin_account`,
    name: `budgets_budget ce_anomaly_monitor ce_anomaly_subscription ce_cost_category cloudfront_anycast_ip_list
      cloudfront_cache_policy cloudfront_connection_function cloudfront_connection_group cloudfront_distribution_tenant
      cloudfront_field_level_encryption_profile cloudfront_function cloudfront_key_group cloudfront_key_value_store
      cloudfront_origin_access_control cloudfront_origin_request_policy cloudfront_public_key
      cloudfront_realtime_log_config cloudfront_response_headers_policy cloudfront_trust_store dynamodb_global_table
      iam_group iam_instance_profile iam_policy iam_role iam_saml_provider iam_server_certificate iam_user
      notifications_notification_configuration organizations_policy route53_cidr_collection route53_traffic_policy`,
    'account_id service_principal': 'organizations_delegated_administrator',
    alternate_contact_type: 'account_alternate_contact',
    'aws_service_name custom_suffix?': 'iam_service_linked_role',
    cell_name: 'route53recoveryreadiness_cell',
    dashboard_name: 'cloudwatch_dashboard',
    'details.name': 's3control_multi_region_access_point s3control_multi_region_access_point_policy',
    domain_name: 'lightsail_domain route53domains_delegation_signer_record',
    email_address: 'notificationscontacts_email_contact',
    'export.name': 'bcmdataexports_export',
    global_cluster_identifier: 'docdb_global_cluster neptune_global_cluster rds_global_cluster',
    'group name': 'iam_group_membership iam_group_policy',
    'group policy_arn': 'iam_group_policy_attachment',
    group_name: 'iam_group_policies_exclusive iam_group_policy_attachments_exclusive',
    log_bucket: 'shield_drt_access_log_bucket_association',
    notification_hub_region: 'notifications_notification_hub',
    policy_arn: 'iam_policy_attachment',
    'policy_id target_id': 'organizations_policy_attachment',
    protection_group_id: 'shield_protection_group',
    readiness_check_name: 'route53recoveryreadiness_readiness_check',
    recovery_group_name: 'route53recoveryreadiness_recovery_group',
    region_name: 'account_region',
    report_name: 'cur_report_definition',
    repository_name: 'ecrpublic_repository ecrpublic_repository_policy',
    resource_set_name: 'route53recoveryreadiness_resource_set',
    'role name': 'iam_role_policy',
    'role policy_arn': 'iam_role_policy_attachment',
    role_name: 'iam_role_policies_exclusive iam_role_policy_attachments_exclusive',
    service_principal: 'organizations_aws_service_access',
    tag_key: 'ce_cost_allocation_tag',
    url: 'iam_openid_connect_provider',
    user: 'iam_user_login_profile',
    'user groups': 'iam_user_group_membership',
    'user name': 'iam_user_policy',
    'user policy_arn': 'iam_user_policy_attachment',
    user_name: 'iam_user_policies_exclusive iam_user_policy_attachments_exclusive',
    'user_name certificate_body': 'iam_signing_certificate',
    'username public_key': 'iam_user_ssh_key',
    virtual_mfa_device_name: 'iam_virtual_mfa_device',
    'vpc_origin_endpoint_config.name': 'cloudfront_vpc_origin',
  },
  // A name that all accounts compete for, or one under a parent whose id no other account has.
  cloud: {
    account_alias: 'iam_account_alias',
    account_id: 'cloudtrail_organization_delegated_admin_account',
    aliases: 'cloudfront_distribution',
    attachment_id: 'networkmanager_attachment_accepter networkmanager_attachment_routing_policy_label',
    bucket: `s3_bucket s3_bucket_cors_configuration s3_bucket_lifecycle_configuration s3_bucket_logging
      s3_bucket_notification s3_bucket_policy s3_bucket_public_access_block s3_bucket_replication_configuration
      s3_bucket_server_side_encryption_configuration s3_bucket_versioning s3_bucket_website_configuration`,
    'channel_arn managed_notification_arn': 'notifications_managed_notification_additional_channel_association',
    'cidr_collection_id name': 'route53_cidr_location',
    'cluster_arn name': 'route53recoverycontrolconfig_control_panel',
    'cluster_arn control_panel_arn? name': 'route53recoverycontrolconfig_routing_control',
    'connect_attachment_id peer_address': 'networkmanager_connect_peer',
    'contact_identifier managed_notification_configuration_arn':
      'notifications_managed_notification_account_contact_association',
    'control_panel_arn name': 'route53recoverycontrolconfig_safety_rule',
    core_network_id: 'networkmanager_core_network_policy_attachment',
    'core_network_id prefix_list_arn': 'networkmanager_prefix_list_association',
    'core_network_id transit_gateway_arn': 'networkmanager_transit_gateway_peering',
    'core_network_id vpc_arn': 'networkmanager_vpc_attachment',
    customer_gateway_arn: 'networkmanager_customer_gateway_association',
    'device_id link_id': 'networkmanager_link_association',
    direct_connect_gateway_arn: 'networkmanager_dx_gateway_attachment',
    distribution_id: 'cloudfront_monitoring_subscription',
    domain_name: 'route53domains_domain route53domains_registered_domain',
    email: 'organizations_account',
    global_network_id: 'networkmanager_core_network',
    hosted_zone_id: 'route53_hosted_zone_dnssec',
    'hosted_zone_id name': 'route53_key_signing_key route53_traffic_policy_instance',
    key_value_store_arn: 'cloudfrontkeyvaluestore_keys_exclusive',
    'key_value_store_arn key': 'cloudfrontkeyvaluestore_key',
    'listener_arn endpoint_group_region':
      'globalaccelerator_custom_routing_endpoint_group globalaccelerator_endpoint_group',
    'accelerator_arn port_range.from_port': 'globalaccelerator_custom_routing_listener',
    'accelerator_arn protocol port_range.from_port': 'globalaccelerator_listener',
    name: 'lightsail_bucket',
    'notification_configuration_arn arn': 'notifications_channel_association',
    'notification_configuration_arn organizational_unit_id': 'notifications_organizational_unit_association',
    'parent_id name': 'organizations_organizational_unit',
    resource_arn: 'shield_application_layer_automatic_response shield_protection',
    'resource_id key': 'organizations_tag',
    shield_protection_id: 'shield_protection_health_check_association',
    transit_gateway_arn: 'networkmanager_transit_gateway_registration',
    transit_gateway_connect_peer_arn: 'networkmanager_transit_gateway_connect_peer_association',
    transit_gateway_route_table_arn: 'networkmanager_transit_gateway_route_table_attachment',
    vpn_connection_arn: 'networkmanager_site_to_site_vpn_attachment',
    zone_id: 'route53_query_log route53_records_exclusive',
    'zone_id name type set_identifier?': 'route53_record',
    'zone_id vpc_id': 'route53_vpc_association_authorization route53_zone_association',
  },
})

/** AWS gives each a new id, so any number of them can share their arguments. */
export const UNNAMED_GLOBAL_TYPES = words(
  `billing_view budgets_budget_action cloudfront_continuous_deployment_policy cloudfront_field_level_encryption_config
  cloudfront_multitenant_distribution cloudfront_origin_access_identity dx_gateway globalaccelerator_accelerator
  globalaccelerator_cross_account_attachment globalaccelerator_custom_routing_accelerator iam_access_key
  iam_service_specific_credential networkmanager_connect_attachment networkmanager_connection networkmanager_device
  networkmanager_global_network networkmanager_link networkmanager_site notifications_event_rule rolesanywhere_profile
  rolesanywhere_trust_anchor route53_delegation_set route53_health_check route53_zone
  route53recoverycontrolconfig_cluster savingsplans_savings_plan waf_byte_match_set waf_geo_match_set waf_ipset
  waf_rate_based_rule waf_regex_match_set waf_regex_pattern_set waf_rule waf_rule_group waf_size_constraint_set
  waf_sql_injection_match_set waf_web_acl waf_xss_match_set`,
  'aws_',
)
