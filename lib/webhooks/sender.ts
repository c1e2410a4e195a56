/** Names the installation in a readable message. */
export interface WebhookSender {
  /** The public address of the pages. */
  address?: string | undefined;
  environment?: string | undefined;
}

export function senderOf({
  url,
  basePath = "",
  site,
}: {
  url?: string | undefined;
  basePath?: string;
  site?: Pick<WebhookSender, "environment">;
}): WebhookSender {
  return { address: url && url + basePath, environment: site?.environment };
}
