# Groups for the example in lib/definitions: node bin/dialboard.mjs import examples/groups.yaml
format: 1
registries:
  site:
    groups:
      north:
        title: The North
        values:
          contact: north@harbour.example
      offshore:
        title: Offshore
        parent: north
        values:
          map_centre: [54.18, 7.89]
    members:
      coast: north
      islands: offshore
