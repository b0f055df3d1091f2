import { decode, encode, ExtData } from '@msgpack/msgpack'
import { PbfReader, PbfWriter } from 'pbf'

export type Values = Record<string, unknown>

/** Terraform's "known after apply". */
export const UNKNOWN = new ExtData(0, new Uint8Array(1))

/** A protobuf message as field numbers and values. A field may repeat, and a list is a nested message. */
export type Message = [number, string | number | Uint8Array | Message][]

export function writeMessage(message: Message): Uint8Array {
  const writer = new PbfWriter()
  for (const [field, value] of message) {
    if (typeof value === 'number') writer.writeVarintField(field, value)
    else if (typeof value === 'string') writer.writeStringField(field, value)
    else writer.writeBytesField(field, Array.isArray(value) ? writeMessage(value) : value)
  }
  return writer.finish()
}

const LENGTH_DELIMITED = 2

/** A request. Only its length-delimited fields are ever needed. */
export class Request {
  private readonly fields = new Map<number, Uint8Array>()

  constructor(bytes: Uint8Array) {
    const reader = new PbfReader(bytes)
    reader.readFields((field) => {
      if (reader.type === LENGTH_DELIMITED) this.fields.set(field, reader.readBytes())
    }, undefined)
  }

  bytes(field: number): Uint8Array {
    return this.fields.get(field) ?? new Uint8Array()
  }

  text(field: number): string {
    return Buffer.from(this.bytes(field)).toString()
  }

  message(field: number): Request {
    return new Request(this.bytes(field))
  }

  /** A `DynamicValue`. Null stands for an object that does not exist. */
  values(field: number): Values | null {
    return decode(this.message(field).bytes(1)) as Values | null
  }
}

export function dynamicValue(values: Values | null): Message {
  return [[1, encode(values)]]
}
