using Behalf;
using Behalf.TestApps.Notepad;

// begin-snippet: setup-program
WebApplicationBuilder builder = WebApplication.CreateBuilder(args);
builder.Services.AddAuthentication().AddCookie();
builder.Services.AddAuthorization();
builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>()
    .AddPolicy<UserPolicy>().AddPolicy<NotePolicy>();
builder.Services.AddDbContext<AppDb>((services, options) =>
    options.UseSqlite("Data Source=app.db").UseBehalf(services));

WebApplication app = builder.Build();
app.UseAuthentication();
app.UseBehalf();
app.UseAuthorization();

app.MapGet("/notes", (AppDb db) => db.Notes.Select(note => note.Text).ToListAsync()).RequireActor();
app.MapDelete("/notes/{id}", async (AppDb db, int id) =>
{
    db.Notes.Remove(new Note { Id = id });
    await db.SaveChangesAsync();
}).RequireActor();

app.Run();
// end-snippet
