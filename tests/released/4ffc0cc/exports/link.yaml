format: 1
sfm: "0.2.0"
title: link
study_hash: "3d9dbbc8e0f873e6"
rows:
- sweep: kinds
  point:
    kind: rayleigh
  scheme: MIMO
  drop: 0
  metrics:
    rate: 16.947149119174234
    efficiency: 0.9412946562757761
    freedoms: 3
    current_error: 0.0
    channel_error: 0.0
    promised_rate: 16.947149119174234
    redesigned_rate: 16.95201525737519
    own_rate: 16.947149119174234
    start_rate: 15.097661645330042
    converged: 0
    evaluations: 13
    ceiling: 33.36590640174591
    ceiling_gap: 16.418757282571676
    power_used: 0.9999999999999997
    feed_loss: 0.05870406081300042
    sheet_loss: 1.2829112235243727e-6
    network_loss: 0.0
    peak_voltage: 1.1070996429322506
    peak_current: 0.003998438650070426
    induction: 0.00522381488139804
    feed_travel: 0.0
    atom_travel: 0.0
    min_rate: 16.947149119174234
    channel_gain: -98.96938346052727
    promised_min_rate: 16.947149119174234
    promised_gain: -98.96938346052727
  user_rates:
  - 16.947149119174234
  trace:
  - 15.097661645330042
  - 16.720944204746772
  - 16.947149119174234
  design:
    element:
      sigma: 0.05
      loss: 0.05
      reactance: 0.58
      polarization: 0.0
    ports:
    - - -0.252174455969803
      - 0.0
      - 0.0
    - - 0.252174455969803
      - 0.04669897332774129
      - 0.0
    - - -0.5
      - 0.0
      - 93.39794665548257
    - - 0.0
      - 0.0
      - 93.39794665548257
    - - 0.5
      - 0.0
      - 93.39794665548257
    open: []
    reactance:
    - - -2.1097168766786214
      - 0.0
      - 0.0
    - - 0.0
      - -0.4265198018400995
      - 0.0
    - - 0.0
      - 0.0
      - -0.30856257634704615
    network:
      pattern: diagonal
      freedoms: 3
      sparse_in: reactance
    precoder:
    - - - 31775809.909943458
        - -8410658.895646974
    - - - -9632684.990016378
        - -922668.7657736882
    power: 999999999999999.9
    noise: 1.0e-15
    users:
    - position:
      - -0.9480846940939118
      - -1.6405813937466007
      - 49.36303160311449
      polarization:
      - - 0.4760765673079703
        - -0.6070952684644343
      - - -0.019220940772994365
        - -0.18873085724961017
      - - -0.501054306527035
        - 0.3431358884417316
      gain: 0.0018054741590601553
      weight: 1.0
    apertures:
    - size:
      - 4.0
      - 4.0
      center:
      - 0.0
      - 0.0
      min_spacing: 0.15
    - size:
      - 4.0
      - 4.0
      center:
      - 0.0
      - 0.0
      min_spacing: 0.15
    sources:
      impedance: kernel
      link:
        plane: 1
        direct: 0.0
        scattered:
        - scattering: rayleigh
          seed: 1
          drop: 0
        - 0.002
      channels:
      - from_plane:
        - 1
        - fading:
            fading:
              scattering: rayleigh
              seed: 1
              drop: 0
              user: 0
            upward: false
            antenna:
            - 0
            - - 0.0
              - 0.0
    frequency: 28000000000.0
    radiation_resistance: 50.0
    scoring:
      model: exact
      power: exact
      objective: rate
      precoder: optimized
      seed: 1
      drop: 0
- sweep: kinds
  point:
    kind: rayleigh
  scheme: textbook
  drop: 0
  metrics:
    freedoms: 0
    promised_rate: 13.479466159907682
    start_rate: 13.479466159907682
    converged: 1
    evaluations: 1
    feed_travel: 0.0
    atom_travel: 0.0
    min_rate: 13.479466159907682
    channel_gain: -109.42314386246204
    promised_min_rate: 13.479466159907682
    promised_gain: -109.42314386246204
  user_rates:
  - 13.47946615990768
  trace:
  - 13.479466159907682
  - 13.479466159907682
  design:
    element:
      sigma: 0.05
      loss: 0.05
      reactance: 0.58
      polarization: 0.0
    ports:
    - - -0.252174455969803
      - 0.0
      - 0.0
    - - 0.252174455969803
      - 0.04669897332774129
      - 0.0
    - - -0.5
      - 0.0
      - 93.39794665548257
    - - 0.0
      - 0.0
      - 93.39794665548257
    - - 0.5
      - 0.0
      - 93.39794665548257
    open: []
    reactance: []
    phases:
    - 2.1706140406978958
    - -0.9499672244305544
    - 1.8969586186438165
    precoder:
    - - - 18307640.285256766
        - 17281390.570290986
    - - - -12929084.070168827
        - -14107538.135663776
    power: 999999999999999.9
    noise: 1.0e-15
    users:
    - position:
      - -0.9480846940939118
      - -1.6405813937466007
      - 49.36303160311449
      polarization:
      - - 0.4760765673079703
        - -0.6070952684644343
      - - -0.019220940772994365
        - -0.18873085724961017
      - - -0.501054306527035
        - 0.3431358884417316
      gain: 0.0018054741590601553
      weight: 1.0
    apertures:
    - size:
      - 4.0
      - 4.0
      center:
      - 0.0
      - 0.0
      min_spacing: 0.15
    - size:
      - 4.0
      - 4.0
      center:
      - 0.0
      - 0.0
      min_spacing: 0.15
    sources:
      impedance: kernel
      link:
        plane: 1
        direct: 0.0
        scattered:
        - scattering: rayleigh
          seed: 1
          drop: 0
        - 0.002
      channels:
      - from_plane:
        - 1
        - fading:
            fading:
              scattering: rayleigh
              seed: 1
              drop: 0
              user: 0
            upward: false
            antenna:
            - 0
            - - 0.0
              - 0.0
    frequency: 28000000000.0
    radiation_resistance: 50.0
    scoring:
      model: ideal_mask
      power: exact
      objective: rate
      precoder: optimized
      seed: 1
      drop: 0
- sweep: kinds
  point:
    kind: "rayleigh(correlation = sinc)"
  scheme: MIMO
  drop: 0
  metrics:
    rate: 17.088254850137943
    efficiency: 0.9362467166802123
    freedoms: 3
    current_error: 0.0
    channel_error: 0.0
    promised_rate: 17.088254850137943
    redesigned_rate: 17.088613405493117
    own_rate: 17.088254850137943
    start_rate: 15.544228164198978
    converged: 0
    evaluations: 11
    ceiling: 33.36591562267732
    ceiling_gap: 16.277660772539377
    power_used: 0.9999999999999994
    feed_loss: 0.06375255558164074
    sheet_loss: 7.277381468294128e-7
    network_loss: 0.0
    peak_voltage: 0.8314796268168572
    peak_current: 0.0032872806500479114
    induction: 0.003570468383364752
    feed_travel: 0.0
    atom_travel: 0.0
    min_rate: 17.088254850137943
    channel_gain: -98.55817896663922
    promised_min_rate: 17.088254850137943
    promised_gain: -98.55817896663922
  user_rates:
  - 17.08825485013794
  trace:
  - 15.544228164198978
  - 17.041357251807074
  - 17.08825485013794
  design:
    element:
      sigma: 0.05
      loss: 0.05
      reactance: 0.58
      polarization: 0.0
    ports:
    - - -0.252174455969803
      - 0.0
      - 0.0
    - - 0.252174455969803
      - 0.04669897332774129
      - 0.0
    - - -0.5
      - 0.0
      - 93.39794665548257
    - - 0.0
      - 0.0
      - 93.39794665548257
    - - 0.5
      - 0.0
      - 93.39794665548257
    open: []
    reactance:
    - - -0.8525792881379902
      - 0.0
      - 0.0
    - - 0.0
      - 0.8079721664882873
      - 0.0
    - - 0.0
      - 0.0
      - 0.10147018795219226
    network:
      pattern: diagonal
      freedoms: 3
      sparse_in: reactance
    precoder:
    - - - -21551532.54565056
        - -17552493.68817123
    - - - 4291395.151952552
        - 22001737.421010323
    power: 999999999999999.9
    noise: 1.0e-15
    users:
    - position:
      - -0.9480846940939118
      - -1.6405813937466007
      - 49.36303160311449
      polarization:
      - - 0.4760765673079703
        - -0.6070952684644343
      - - -0.019220940772994365
        - -0.18873085724961017
      - - -0.501054306527035
        - 0.3431358884417316
      gain: 0.0018054741590601553
      weight: 1.0
    apertures:
    - size:
      - 4.0
      - 4.0
      center:
      - 0.0
      - 0.0
      min_spacing: 0.15
    - size:
      - 4.0
      - 4.0
      center:
      - 0.0
      - 0.0
      min_spacing: 0.15
    sources:
      impedance: kernel
      link:
        plane: 1
        direct: 0.0
        scattered:
        - scattering: sinc
          seed: 1
          drop: 0
        - 0.002
      channels:
      - from_plane:
        - 1
        - fading:
            fading:
              scattering: rayleigh
              seed: 1
              drop: 0
              user: 0
            upward: false
            antenna:
            - 0
            - - 0.0
              - 0.0
    frequency: 28000000000.0
    radiation_resistance: 50.0
    scoring:
      model: exact
      power: exact
      objective: rate
      precoder: optimized
      seed: 1
      drop: 0
- sweep: kinds
  point:
    kind: "rayleigh(correlation = sinc)"
  scheme: textbook
  drop: 0
  metrics:
    freedoms: 0
    promised_rate: 15.086472617773419
    start_rate: 15.086472617773419
    converged: 1
    evaluations: 1
    feed_travel: 0.0
    atom_travel: 0.0
    min_rate: 15.086472617773419
    channel_gain: -104.58531696022332
    promised_min_rate: 15.086472617773419
    promised_gain: -104.58531696022332
  user_rates:
  - 15.086472617773417
  trace:
  - 15.086472617773419
  - 15.086472617773419
  design:
    element:
      sigma: 0.05
      loss: 0.05
      reactance: 0.58
      polarization: 0.0
    ports:
    - - -0.252174455969803
      - 0.0
      - 0.0
    - - 0.252174455969803
      - 0.04669897332774129
      - 0.0
    - - -0.5
      - 0.0
      - 93.39794665548257
    - - 0.0
      - 0.0
      - 93.39794665548257
    - - 0.5
      - 0.0
      - 93.39794665548257
    open: []
    reactance: []
    phases:
    - 2.1706140406978958
    - -0.9499672244305544
    - 1.8969586186438165
    precoder:
    - - - -15824656.207001721
        - -16349588.386546431
    - - - -10923609.428530648
        - 19051140.978262275
    power: 999999999999999.9
    noise: 1.0e-15
    users:
    - position:
      - -0.9480846940939118
      - -1.6405813937466007
      - 49.36303160311449
      polarization:
      - - 0.4760765673079703
        - -0.6070952684644343
      - - -0.019220940772994365
        - -0.18873085724961017
      - - -0.501054306527035
        - 0.3431358884417316
      gain: 0.0018054741590601553
      weight: 1.0
    apertures:
    - size:
      - 4.0
      - 4.0
      center:
      - 0.0
      - 0.0
      min_spacing: 0.15
    - size:
      - 4.0
      - 4.0
      center:
      - 0.0
      - 0.0
      min_spacing: 0.15
    sources:
      impedance: kernel
      link:
        plane: 1
        direct: 0.0
        scattered:
        - scattering: sinc
          seed: 1
          drop: 0
        - 0.002
      channels:
      - from_plane:
        - 1
        - fading:
            fading:
              scattering: rayleigh
              seed: 1
              drop: 0
              user: 0
            upward: false
            antenna:
            - 0
            - - 0.0
              - 0.0
    frequency: 28000000000.0
    radiation_resistance: 50.0
    scoring:
      model: ideal_mask
      power: exact
      objective: rate
      precoder: optimized
      seed: 1
      drop: 0
- sweep: losses
  point:
    loss: free_space
  scheme: MIMO
  drop: 0
  metrics:
    rate: 17.093471522342778
    efficiency: 0.9482597795386083
    freedoms: 3
    current_error: 0.0
    channel_error: 0.0
    promised_rate: 17.093471522342778
    redesigned_rate: 17.096210150026533
    own_rate: 17.093471522342778
    start_rate: 15.160117223961334
    converged: 0
    evaluations: 9
    ceiling: 33.36591017109023
    ceiling_gap: 16.27243864874745
    power_used: 1.0000000000000002
    feed_loss: 0.05173925798834967
    sheet_loss: 9.62473042151837e-7
    network_loss: 0.0
    peak_voltage: 0.8860894408833032
    peak_current: 0.0031023765267219165
    induction: 0.0046283194848885005
    feed_travel: 0.0
    atom_travel: 0.0
    min_rate: 17.093471522342778
    channel_gain: -98.5353103232511
    promised_min_rate: 17.093471522342778
    promised_gain: -98.5353103232511
  user_rates:
  - 17.093471522342778
  trace:
  - 15.160117223961334
  - 16.86819128365716
  - 17.093471522342778
  design:
    element:
      sigma: 0.05
      loss: 0.05
      reactance: 0.58
      polarization: 0.0
    ports:
    - - -0.252174455969803
      - 0.0
      - 0.0
    - - 0.252174455969803
      - 0.04669897332774129
      - 0.0
    - - -0.5
      - 0.0
      - 93.39794665548257
    - - 0.0
      - 0.0
      - 93.39794665548257
    - - 0.5
      - 0.0
      - 93.39794665548257
    open: []
    reactance:
    - - -0.9647246621348535
      - 0.0
      - 0.0
    - - 0.0
      - -0.31496678434389913
      - 0.0
    - - 0.0
      - 0.0
      - 1.6878127573266581
    network:
      pattern: diagonal
      freedoms: 3
      sparse_in: reactance
    precoder:
    - - - -12503084.3580036
        - -19219078.26528431
    - - - 20002476.390311178
        - -10439636.497098897
    power: 999999999999999.9
    noise: 1.0e-15
    users:
    - position:
      - -0.9480846940939118
      - -1.6405813937466007
      - 49.36303160311449
      polarization:
      - - 0.4760765673079703
        - -0.6070952684644343
      - - -0.019220940772994365
        - -0.18873085724961017
      - - -0.501054306527035
        - 0.3431358884417316
      gain: 0.0018054741590601553
      weight: 1.0
    apertures:
    - size:
      - 4.0
      - 4.0
      center:
      - 0.0
      - 0.0
      min_spacing: 0.15
    - size:
      - 4.0
      - 4.0
      center:
      - 0.0
      - 0.0
      min_spacing: 0.15
    sources:
      impedance: kernel
      link:
        plane: 1
        direct: 0.0
        scattered:
        - scattering:
            paths: 2
          seed: 1
          drop: 0
        - 0.0017040518425846223
      channels:
      - from_plane:
        - 1
        - fading:
            fading:
              scattering: rayleigh
              seed: 1
              drop: 0
              user: 0
            upward: false
            antenna:
            - 0
            - - 0.0
              - 0.0
    frequency: 28000000000.0
    radiation_resistance: 50.0
    scoring:
      model: exact
      power: exact
      objective: rate
      precoder: optimized
      seed: 1
      drop: 0
- sweep: losses
  point:
    loss: "exponent(2.5)"
  scheme: MIMO
  drop: 0
  metrics:
    rate: 17.093471522342778
    efficiency: 0.9482597795386083
    freedoms: 3
    current_error: 0.0
    channel_error: 0.0
    promised_rate: 17.093471522342778
    redesigned_rate: 17.096210150026533
    own_rate: 17.093471522342778
    start_rate: 15.160117223961334
    converged: 0
    evaluations: 9
    ceiling: 33.36591017109023
    ceiling_gap: 16.27243864874745
    power_used: 1.0000000000000002
    feed_loss: 0.05173925798834967
    sheet_loss: 9.62473042151837e-7
    network_loss: 0.0
    peak_voltage: 0.8860894408833032
    peak_current: 0.0031023765267219165
    induction: 0.0046283194848885005
    feed_travel: 0.0
    atom_travel: 0.0
    min_rate: 17.093471522342778
    channel_gain: -98.5353103232511
    promised_min_rate: 17.093471522342778
    promised_gain: -98.5353103232511
  user_rates:
  - 17.093471522342778
  trace:
  - 15.160117223961334
  - 16.86819128365716
  - 17.093471522342778
  design:
    element:
      sigma: 0.05
      loss: 0.05
      reactance: 0.58
      polarization: 0.0
    ports:
    - - -0.252174455969803
      - 0.0
      - 0.0
    - - 0.252174455969803
      - 0.04669897332774129
      - 0.0
    - - -0.5
      - 0.0
      - 93.39794665548257
    - - 0.0
      - 0.0
      - 93.39794665548257
    - - 0.5
      - 0.0
      - 93.39794665548257
    open: []
    reactance:
    - - -0.9647246621348535
      - 0.0
      - 0.0
    - - 0.0
      - -0.31496678434389913
      - 0.0
    - - 0.0
      - 0.0
      - 1.6878127573266581
    network:
      pattern: diagonal
      freedoms: 3
      sparse_in: reactance
    precoder:
    - - - -12503084.3580036
        - -19219078.26528431
    - - - 20002476.390311178
        - -10439636.497098897
    power: 999999999999999.9
    noise: 1.0e-15
    users:
    - position:
      - -0.9480846940939118
      - -1.6405813937466007
      - 49.36303160311449
      polarization:
      - - 0.4760765673079703
        - -0.6070952684644343
      - - -0.019220940772994365
        - -0.18873085724961017
      - - -0.501054306527035
        - 0.3431358884417316
      gain: 0.0018054741590601553
      weight: 1.0
    apertures:
    - size:
      - 4.0
      - 4.0
      center:
      - 0.0
      - 0.0
      min_spacing: 0.15
    - size:
      - 4.0
      - 4.0
      center:
      - 0.0
      - 0.0
      min_spacing: 0.15
    sources:
      impedance: kernel
      link:
        plane: 1
        direct: 0.0
        scattered:
        - scattering:
            paths: 2
          seed: 1
          drop: 0
        - 0.0017040518425846223
      channels:
      - from_plane:
        - 1
        - fading:
            fading:
              scattering: rayleigh
              seed: 1
              drop: 0
              user: 0
            upward: false
            antenna:
            - 0
            - - 0.0
              - 0.0
    frequency: 28000000000.0
    radiation_resistance: 50.0
    scoring:
      model: exact
      power: exact
      objective: rate
      precoder: optimized
      seed: 1
      drop: 0
curves: []
