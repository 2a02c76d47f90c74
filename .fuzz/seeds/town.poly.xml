<additional>
  <poly id="a" type="building.house" shape="10,0 30,0 30,20,4 20,8 10,20"><param key="height" value="12 m"/></poly>
  <poly id="b" type="amenity" geo="0" height="40 ft" shape="50,20 60,20 60,40"><param key="building" value="yes"/><param key="building:levels" value="3"/></poly>
  <poi id="c" x="1" y="2"/>
</additional>
