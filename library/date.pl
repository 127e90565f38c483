:- module(date,
          [ date_time_stamp/2, format_time/3, format_time/4, date_time_value/3, day_of_the_week/2
          ]).

%!  date_time_stamp(+Date, -Seconds) is det.
%   The reverse of stamp_date_time/3, or the start of date(Y, M, D). A field may be outside its range, and
%   an unbound Offset means local time.
date_time_stamp(Date, Seconds) :-
    date_fields(Date, Year, Month, Day, Hour, Minute, Second, Zone),
    '$month_start'(Year, Month, Start),
    Clock is float(Start + (Day - 1) * 86400 + Hour * 3600 + Minute * 60 + Second),
    (   Zone == local
    ->  date_local_offset(Clock, Guess),
        Near is Clock + Guess,
        date_local_offset(Near, Offset)
    ;   Offset = Zone
    ),
    Seconds is Clock + Offset.

date_fields(Date, Year, Month, Day, Hour, Minute, Second, Zone) :-
    (   Date = date(Year, Month, Day)
    ->  [Hour, Minute, Second, Zone] = [0, 0, 0, local]
    ;   Date = date(Year, Month, Day, Hour, Minute, Second, Offset, Name, _)
    ->  (   nonvar(Offset)
        ->  Zone = Offset
        ;   ( Name == 'UTC' -> Zone = 0 ; Zone = local )
        )
    ;   type_error(time, Date)
    ).

date_local_offset(Seconds, Offset) :-
    stamp_date_time(Seconds, date(_, _, _, _, _, _, Offset, _, _), local).

%!  format_time(+Output, +Template, +Time) is det.
%   Writes seconds or a date as C's `strftime` does, to an Output of format/3. `%3f` is the milliseconds.
format_time(Output, Template, Time) :-
    (   number(Time)
    ->  Seconds-Zone = Time-local
    ;   date_time_stamp(Time, Seconds),
        date_fields(Time, _, _, _, _, _, _, Offset),
        ( Offset == 0 -> Zone = 'UTC' ; Zone = Offset )
    ),
    '$time_text'(Template, Seconds, Zone, Text),
    format(Output, '~w', [Text]).

%!  format_time(+Output, +Template, +Time, +Locale) is det.
%   The same as format_time/3. The only Locale is `posix`.
format_time(Output, Template, Time, Locale) :-
    must_be(oneof([posix]), Locale),
    format_time(Output, Template, Time).

%!  date_time_value(?Key, +Date, ?Value) is nondet.
%   Value is the year, month, day, hour, minute, second, utc_offset, time_zone, daylight_saving, date or time.
date_time_value(Key, date(Year, Month, Day, Hour, Minute, Second, Offset, Name, IsSummer), Value) :-
    Parts = [ year-Year, month-Month, day-Day, hour-Hour, minute-Minute, second-Second, utc_offset-Offset,
              time_zone-Name, daylight_saving-IsSummer, date-date(Year, Month, Day),
              time-time(Hour, Minute, Second)
            ],
    ( var(Key) -> member(Key-Value, Parts) ; memberchk(Key-Value, Parts) ),
    Value \== (-).

%!  day_of_the_week(+Date, -Number) is det.
%   Number is 1 if date(Y, M, D) is a Monday, and so on to 7.
day_of_the_week(date(Year, Month, Day), Number) :-
    '$month_start'(Year, Month, Start),
    Number is (Start div 86400 + Day + 2) mod 7 + 1.
