<?xml version="1.0" encoding="UTF-8"?>
<!-- Who may do what on a robot's graph, for SROS2. docs/security.md says how to use it. For a robot in a
     namespace, set that as each `ns`. -->
<policy version="0.2.0">
  <enclaves>
    <!-- Every node on the robot, its base's too. They share one computer, and so one key. -->
    <enclave path="/robot">
      <profiles>
        <profile ns="/" node="any">
          <topics publish="ALLOW" subscribe="ALLOW"><topic>/*</topic></topics>
          <services reply="ALLOW" request="ALLOW"><service>/*</service></services>
          <actions call="ALLOW" execute="ALLOW"><action>/*</action></actions>
        </profile>
      </profiles>
    </enclave>

    <!-- A person's laptop. It teaches, sends and stops the robot. It cannot go round the bridge's safety
         rules, pass for a sensor, or set a parameter. -->
    <enclave path="/operator">
      <profiles>
        <profile ns="/" node="any">
          <topics subscribe="ALLOW"><topic>/*</topic></topics>
          <topics publish="ALLOW">
            <topic>cmd_vel_teleop</topic>
            <topic>emergency_stop</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <services request="ALLOW">
            <service>cancel</service>
            <service>delete_place</service>
            <service>delete_route</service>
            <service>export_routes</service>
            <service>import_routes</service>
            <service>list_places</service>
            <service>list_routes</service>
            <service>name_dock</service>
            <service>name_place</service>
            <service>pause</service>
            <service>record_part</service>
            <service>record_return</service>
            <service>record_route</service>
            <service>release_emergency_stop</service>
            <service>rename_place</service>
            <service>rename_route</service>
            <service>resume</service>
            <service>save_route</service>
            <service>share_route</service>
            <service>trim_route</service>
            <service>undo_edit</service>
          </services>
          <!-- Client libraries give every node these of its own. -->
          <services reply="ALLOW">
            <service>/*/describe_parameters</service>
            <service>/*/get_parameter_types</service>
            <service>/*/get_parameters</service>
            <service>/*/get_type_description</service>
            <service>/*/list_parameters</service>
            <service>/*/set_parameters</service>
            <service>/*/set_parameters_atomically</service>
          </services>
          <actions call="ALLOW">
            <action>follow_route</action>
            <action>go_to</action>
          </actions>
        </profile>
      </profiles>
    </enclave>
  </enclaves>
</policy>
